! One increment of a material point, with the stress or the strain of each component prescribed.
module critplane_mixed_control
  use critplane_kinds, only: dp
  use critplane_linear, only: solve
  use critplane_model, only: model_t
  use critplane_state, only: state_t
  use critplane_update, only: update
  implicit none
  private
  public :: point_t, controlled_values, linear_step, mixed_step

  type :: point_t
    real(dp) :: stress(6), strain(6), temperature
    type(state_t) :: state
  end type point_t

contains

  pure function controlled_values(point, by_stress) result(values)
    type(point_t), intent(in) :: point
    logical, intent(in) :: by_stress(6)
    real(dp) :: values(6)

    values = merge(point%stress, point%strain, by_stress)
  end function controlled_values

  ! The strain step that changes the controlled values by `change`, for a constant stiffness.
  pure subroutine linear_step(stiffness, by_stress, change, step, solved)
    real(dp), intent(in) :: stiffness(6, 6), change(6)
    logical, intent(in) :: by_stress(6)
    real(dp), intent(out) :: step(6)
    logical, intent(out) :: solved
    real(dp) :: equations(6, 6), unknown(6)
    integer :: free(6), n, i, j

    step = merge(0.0_dp, change, by_stress)
    n = 0
    do i = 1, 6
      if (.not. by_stress(i)) cycle
      n = n + 1
      free(n) = i
      unknown(n) = change(i) - dot_product(stiffness(i, :), step)
    end do
    do i = 1, n
      do j = 1, n
        equations(j, i) = stiffness(free(i), free(j))
      end do
    end do
    call solve(n, equations, unknown, solved)
    do i = 1, n
      step(free(i)) = unknown(i)
    end do
  end subroutine linear_step

  ! Move `old` to the controlled values `goal` at its own temperature, by Newton's method from the strain step `guess`.
  pure subroutine mixed_step(model, by_stress, old, goal, guess, new, converged)
    type(model_t), intent(in) :: model
    logical, intent(in) :: by_stress(6)
    type(point_t), intent(in) :: old
    real(dp), intent(in) :: goal(6), guess(6)
    type(point_t), intent(inout) :: new
    logical, intent(out) :: converged
    integer, parameter :: most_iterations = 20
    real(dp), parameter :: tolerance = 1.0e-9_dp, runaway_strain = 1
    real(dp) :: step(6), tangent(6, 6), misfit(6), correction(6)
    integer :: iteration

    step = merge(guess, goal - old%strain, by_stress)
    do iteration = 1, most_iterations
      call update(model, old%stress, old%state, step, new%stress, new%state, tangent, converged)
      if (.not. converged) return
      misfit = merge(goal - new%stress, 0.0_dp, by_stress)
      if (maxval(abs(misfit)) <= tolerance * (model%y0 + maxval(abs(old%stress)))) then
        new%stress = merge(goal, new%stress, by_stress)
        new%strain = merge(old%strain + step, goal, by_stress)
        new%temperature = old%temperature
        return
      end if
      call linear_step(tangent, by_stress, misfit, correction, converged)
      step = step + correction
      if (.not. (converged .and. maxval(abs(step)) < runaway_strain)) exit
    end do
    converged = .false.
  end subroutine mixed_step

end module critplane_mixed_control
