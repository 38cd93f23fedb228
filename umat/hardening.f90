! The hardening rules of Yang and Sun (2022), integrated by backward Euler over one plastic flow:
! an increment of plastic strain of size dp along the unit five-vector n.
module critplane_hardening
  use critplane_kinds, only: dp
  use critplane_five, only: length, dot, add_scaled, add_outer, add_square, mirror
  use critplane_model, only: model_t, cyclic_hardening, isotropic_hardening
  use critplane_state, only: state_t, allocate_like
  implicit none
  private
  public :: flow_t, resistance_t, start_resistance, resist, turning_resistance, complete_state

  type :: flow_t
    real(dp) :: size, n(5)
  end type flow_t

  ! How one back stress follows a flow; see `add_back_stresses`. bend = theta / |b|^2 on the limit, and else 0.
  type :: back_stress_step_t
    real(dp) :: old_squared, push, theta, bend
  end type back_stress_step_t

  ! The trial stress that a flow would relax exactly onto the yield surface, and its derivative by dp:
  !   stress = 3G dp n + sum(alpha) + Y n = sum(theta alpha_old) + radial n
  ! The rest is what the flow does to the hardening. y_by_flow is the gradient of Y by dp n, through q.
  type :: resistance_t
    real(dp) :: stress(5), by_size(5), radial, radial_rate
    real(dp) :: q, y_np, y_by_flow(5)
    type(back_stress_step_t), allocatable :: steps(:)
  end type resistance_t

contains

  ! Make ready to `resist` any flow from the state `old`.
  pure subroutine start_resistance(old, resistance)
    type(state_t), intent(in) :: old
    type(resistance_t), intent(out) :: resistance
    integer :: k

    allocate (resistance%steps(size(old%alpha, 2)))
    do k = 1, size(resistance%steps)
      resistance%steps(k)%old_squared = dot(old%alpha(:, k), old%alpha(:, k))
    end do
  end subroutine start_resistance

  pure subroutine resist(model, old, flow, resistance)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(resistance_t), intent(inout) :: resistance

    resistance%radial = model%three_g * flow%size
    resistance%radial_rate = model%three_g
    call add_yield_stress(model, old, flow, resistance)
    call add_back_stresses(model, old, flow, resistance)
    call add_scaled(resistance%stress, resistance%radial, flow%n)
    call add_scaled(resistance%by_size, resistance%radial_rate, flow%n)
  end subroutine resist

  ! by_direction(j, i) = d stress(i) / d n(j), for the resistance to that flow.
  pure subroutine turning_resistance(old, flow, resistance, by_direction)
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(resistance_t), intent(in) :: resistance
    real(dp), intent(out) :: by_direction(5, 5)
    real(dp) :: b(5), upper(5, 5)
    integer :: i, k

    upper = 0
    !GCC$ unroll 5
    do i = 1, 5
      upper(i, i) = resistance%radial
    end do
    do k = 1, size(resistance%steps)
      associate (step => resistance%steps(k))
        if (.not. step%bend > 0) cycle
        b(1:4) = old%alpha(1:4, k) + step%push * flow%n(1:4)
        b(5) = old%alpha(5, k) + step%push * flow%n(5)
        call add_square(upper, -step%bend * step%push, b)
      end associate
    end do
    call mirror(upper, by_direction)
    if (resistance%q > old%q) call add_outer(by_direction, flow%size, resistance%y_by_flow, flow%n)
  end subroutine turning_resistance

  ! Ohno-Wang in Abdel-Karim's form (Eq. 35): an Armstrong-Frederick step, projected on |alpha| = r.
  !   alpha = theta b,  b = alpha_old + zeta r dp n,  theta = min(1 / (1 + mu zeta dp), r / |b|)
  pure subroutine add_back_stresses(model, old, flow, resistance)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(resistance_t), intent(inout) :: resistance
    real(dp) :: share, slope, zeta, r, r_rate, push, push_rate, theta, theta_rate, recall
    real(dp) :: along, b_squared, per_length, bend, radial, radial_rate, total(5), total_rate(5)
    integer :: k

    call cyclic_hardening(model, old%p + flow%size, share, slope)
    radial = 0
    radial_rate = 0
    total = 0
    total_rate = 0
    do k = 1, size(model%laws)
      zeta = model%laws(k)%zeta
      r = max(model%laws(k)%r0 + model%laws(k)%r_sat * share, 0.0_dp)
      r_rate = model%laws(k)%r_sat * slope
      push = zeta * r * flow%size
      push_rate = zeta * (r + r_rate * flow%size)
      along = dot(old%alpha(:, k), flow%n)
      b_squared = resistance%steps(k)%old_squared + push * (2 * along + push)
      recall = 1 + model%mu * zeta * flow%size
      if (b_squared > (r * recall)**2) then
        per_length = sqrt(b_squared) * (1 / b_squared)
        theta = r * per_length
        bend = theta * (1 / b_squared)
        theta_rate = r_rate * per_length - bend * push_rate * (along + push)
      else
        theta = 1 / recall
        bend = 0
        theta_rate = -model%mu * zeta * theta**2
      end if
      resistance%steps(k)%push = push
      resistance%steps(k)%theta = theta
      resistance%steps(k)%bend = bend
      call add_scaled(total, theta, old%alpha(:, k))
      call add_scaled(total_rate, theta_rate, old%alpha(:, k))
      radial = radial + theta * push
      radial_rate = radial_rate + (theta * push_rate + theta_rate * push)
    end do
    resistance%stress = total
    resistance%by_size = total_rate
    resistance%radial = resistance%radial + radial
    resistance%radial_rate = resistance%radial_rate + radial_rate
  end subroutine add_back_stresses

  ! Y = Y0 + R + Ynp, with the memory surface (Eq. 38, 39) and the extra hardening that it limits (Eq. 41, 45, 46):
  !   q = q_old + eta max(|eps_p - beta| - q_old, 0)
  !   dYnp = gamma_p (Phi_T Ysat (1 - exp(-gamma_q q)) - Ynp) dp,  with the old Phi_T
  pure subroutine add_yield_stress(model, old, flow, resistance)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(resistance_t), intent(inout) :: resistance
    real(dp) :: offset(5), distance, to_come, goal, lag, growth, growth_rate, y_np_rate

    offset = old%plastic_strain - old%beta
    call add_scaled(offset, flow%size, flow%n)
    distance = length(offset)
    resistance%q = old%q + model%eta * max(distance - old%q, 0.0_dp)
    to_come = old%phi_t * model%y_sat
    if (to_come > 0) to_come = to_come * exp(-model%gamma_q * resistance%q)
    goal = old%phi_t * model%y_sat - to_come
    lag = 1 / (1 + model%gamma_p * flow%size)
    resistance%y_np = goal + lag * (old%y_np - goal)
    y_np_rate = model%gamma_p * lag * (goal - resistance%y_np)
    resistance%y_by_flow = 0
    if (distance > old%q) then
      call add_scaled(resistance%y_by_flow, (1 - lag) * model%gamma_q * to_come * model%eta / distance, offset)
      y_np_rate = y_np_rate + dot(resistance%y_by_flow, flow%n)
    end if
    call isotropic_hardening(model, old%p + flow%size, growth, growth_rate)
    resistance%radial = resistance%radial + model%y0 + growth + resistance%y_np
    resistance%radial_rate = resistance%radial_rate + growth_rate + y_np_rate
  end subroutine add_yield_stress

  ! The new state, once the flow is known. Tanaka's tensor and measure (Eq. 43, 44):
  !   dC = cc (n (x) n - C) dp,  Phi_T = sqrt(1 - (C n).(C n) / C:C)
  pure subroutine complete_state(model, old, flow, resistance, new)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(resistance_t), intent(in) :: resistance
    type(state_t), intent(inout) :: new
    ! On a proportional path the radicand is nothing but rounding.
    real(dp), parameter :: rounding = 1.0e-14_dp
    real(dp) :: offset(5), distance, gain, c_n(5), c_squared, radicand
    integer :: j, k

    call allocate_like(old, new)
    do k = 1, size(resistance%steps)
      associate (step => resistance%steps(k))
        new%alpha(1:4, k) = step%theta * (old%alpha(1:4, k) + step%push * flow%n(1:4))
        new%alpha(5, k) = step%theta * (old%alpha(5, k) + step%push * flow%n(5))
      end associate
    end do
    new%q = resistance%q
    new%y_np = resistance%y_np
    new%p = old%p + flow%size
    new%plastic_strain = old%plastic_strain + flow%size * flow%n
    offset = new%plastic_strain - old%beta
    distance = length(offset)
    new%beta = old%beta
    if (distance > old%q) new%beta = old%beta + ((1 - model%eta) * (1 - old%q / distance)) * offset

    c_squared = 0
    gain = model%cc * flow%size / (1 + model%cc * flow%size)
    !GCC$ unroll 5
    do j = 1, 5
      new%tanaka(1:4, j) = (1 - gain) * old%tanaka(1:4, j)
      new%tanaka(5, j) = (1 - gain) * old%tanaka(5, j)
      call add_scaled(new%tanaka(:, j), gain * flow%n(j), flow%n)
      c_squared = c_squared + dot(new%tanaka(:, j), new%tanaka(:, j))
      c_n(j) = dot(new%tanaka(:, j), flow%n)
    end do
    new%phi_t = 0
    if (c_squared > tiny(c_squared)) then
      radicand = 1 - dot(c_n, c_n) / c_squared
      if (radicand > rounding) new%phi_t = sqrt(radicand)
    end if
  end subroutine complete_state

end module critplane_hardening
