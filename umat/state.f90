! What a material point remembers, as it stands in STATEV. All zeros is the virgin state.
!    1      p, the accumulated plastic strain
!    2-7    the plastic strain (engineering shear)
!    8      q, the radius of the memory surface
!    9      Ynp, the non-proportional hardening
!   10      Phi_T, Tanaka's non-proportionality
!   11      the plastic work per unit volume
!   12-17   beta, the centre of the memory surface (engineering shear)
!   18-32   Tanaka's tensor C on five-vectors: its upper triangle, column by column
!   33-     six components for each back stress
module critplane_state
  use critplane_kinds, only: dp
  use critplane_deviators, only: stress_deviator, strain_deviator, stress_components, &
                                 strain_components, deviator_rotation
  use critplane_five, only: add_scaled
  implicit none
  private
  public :: state_t, state_size, state_from, store_state, allocate_like, copy_state, rotate_state, back_stress

  integer, parameter :: before_tanaka = 17, before_back_stresses = 32

  type :: state_t
    real(dp) :: p, q, y_np, phi_t, plastic_work
    real(dp) :: plastic_strain(5), beta(5), tanaka(5, 5)
    real(dp), allocatable :: alpha(:, :)
  end type state_t

contains

  pure integer function state_size(back_stresses)
    integer, intent(in) :: back_stresses

    state_size = before_back_stresses + 6 * back_stresses
  end function state_size

  pure subroutine state_from(statev, back_stresses, state)
    integer, intent(in) :: back_stresses
    real(dp), intent(in) :: statev(state_size(back_stresses))
    type(state_t), intent(out) :: state
    integer :: i, j, k

    state%p = statev(1)
    state%plastic_strain = strain_deviator(statev(2:7))
    state%q = statev(8)
    state%y_np = statev(9)
    state%phi_t = statev(10)
    state%plastic_work = statev(11)
    state%beta = strain_deviator(statev(12:17))
    !GCC$ unroll 5
    do j = 1, 5
      !GCC$ unroll 5
      do i = 1, j
        state%tanaka(i, j) = statev(before_tanaka + i + j * (j - 1) / 2)
        state%tanaka(j, i) = state%tanaka(i, j)
      end do
    end do
    allocate (state%alpha(5, back_stresses))
    do k = 1, back_stresses
      state%alpha(:, k) = stress_deviator(statev(state_size(k - 1) + 1:state_size(k)))
    end do
  end subroutine state_from

  pure subroutine store_state(state, statev)
    type(state_t), intent(in) :: state
    real(dp), intent(inout) :: statev(state_size(size(state%alpha, 2)))
    integer :: i, j, k

    statev(1) = state%p
    statev(2:7) = strain_components(state%plastic_strain)
    statev(8) = state%q
    statev(9) = state%y_np
    statev(10) = state%phi_t
    statev(11) = state%plastic_work
    statev(12:17) = strain_components(state%beta)
    !GCC$ unroll 5
    do j = 1, 5
      !GCC$ unroll 5
      do i = 1, j
        statev(before_tanaka + i + j * (j - 1) / 2) = state%tanaka(i, j)
      end do
    end do
    do k = 1, size(state%alpha, 2)
      statev(state_size(k - 1) + 1:state_size(k)) = stress_components(state%alpha(:, k))
    end do
  end subroutine store_state

  ! The sum of the back stresses: the centre of the yield surface.
  pure function back_stress(state) result(total)
    type(state_t), intent(in) :: state
    real(dp) :: total(5)
    integer :: k

    total = 0
    do k = 1, size(state%alpha, 2)
      call add_scaled(total, 1.0_dp, state%alpha(:, k))
    end do
  end function back_stress

  pure subroutine allocate_like(state, other)
    type(state_t), intent(in) :: state
    type(state_t), intent(inout) :: other

    if (.not. allocated(other%alpha)) allocate (other%alpha(5, size(state%alpha, 2)))
  end subroutine allocate_like

  ! As copy = state, without relying on the compiler's flags to allocate on assignment.
  pure subroutine copy_state(state, copy)
    type(state_t), intent(in) :: state
    type(state_t), intent(inout) :: copy

    call allocate_like(state, copy)
    copy%p = state%p
    copy%q = state%q
    copy%y_np = state%y_np
    copy%phi_t = state%phi_t
    copy%plastic_work = state%plastic_work
    copy%plastic_strain = state%plastic_strain
    copy%beta = state%beta
    copy%tanaka = state%tanaka
    copy%alpha(:, :) = state%alpha
  end subroutine copy_state

  ! Turn every tensor of the state with the material.
  pure subroutine rotate_state(state, rotation)
    type(state_t), intent(inout) :: state
    real(dp), intent(in) :: rotation(3, 3)
    real(dp) :: turn(5, 5), alpha(5)
    integer :: k

    turn = deviator_rotation(rotation)
    state%plastic_strain = matmul(turn, state%plastic_strain)
    state%beta = matmul(turn, state%beta)
    state%tanaka = matmul(turn, matmul(state%tanaka, transpose(turn)))
    do k = 1, size(state%alpha, 2)
      alpha = state%alpha(:, k)
      state%alpha(:, k) = matmul(turn, alpha)
    end do
  end subroutine rotate_state

end module critplane_state
